Sweeps that end just after their first steps

>>>>,[>>[>]+[<]<-]<<<<
,[>-[>-[>>>>[+>]<[-<]<<<-]<-]<-]>>>>>>.
