Out and back over an array of two cells

>>>>>>>,[>,]<[<]<<<<<<
,[>-[>-[
  >>>>>[>]<[<]<<<<
-]<-]<-]
>>>>>>>.
