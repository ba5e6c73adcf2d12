Out and back over an array of one cell

>>>>>>>,[>,]<[<]<<<<<<
,[>-[>-[
  >>>>>[>]<[<]<<<<
-]<-]<-]
>>>>>>>.
