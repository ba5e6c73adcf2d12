A walk over one record moves a zero to the same cell every time

,>>>>>>>>,[>>,]<<[<<]<<<<<<
[>-[>-[
  >>>>>>[>[-]>]<<[>[->>+<<]<<<]<<<<
-]<-]<-]
>>>>>>>>.>.>.>.>.
