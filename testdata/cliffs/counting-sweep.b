A sweep that clears one field of twenty records and counts in the next

>>>>>>>>>>>,[>>>>,]<<<<[<<<<]<<<<<<<
,[>-[>-[
  >>>>>>>>>[>>>>]<<<<[>>[-]+[->+<]<<<<<<]<<<<<
-]<-]<-]
>>>>>>>>>>>>>>.
