A sweep that could use vectors moves a zero in the only record of its array

,[>,]>>>>>>>>>>>>>>>>>>>>,<<<<<<<<<<<<
,[>-[>-[
  >>>>>>>>>>[>[->>+<<]>>>]<<<<[<<<<]<<<<<<
-]<-]<-]
>>>>>>>>>>>>>>>.
