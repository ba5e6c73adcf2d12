A walk over one record clears a cell and counts another down every time

,>>>>>>>>,[>>>>,]<<<<[<<<<]<<<<
[>-[>-[
  >>>>>>[>>>>]<<<<[>[+[-]]>>-<[.-]<<<<<<]<<
-]<-]<-]
>>>>>>>>.>.>.>.>.
