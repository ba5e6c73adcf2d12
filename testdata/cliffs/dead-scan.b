A scan that never runs is what makes the lower level cache the ends that two others use

,>>>>>>,[>,]<[<]<<<<<[>-[>-[>[<<][<]>+[>>[>]<[<]<[-]]<<-]<-]<-]>>>>>>.
