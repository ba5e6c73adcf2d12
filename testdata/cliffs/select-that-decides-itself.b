A quick loop in which a branch changes what it next tests

>>>,<<<
,[>-[>-[
  >[->+>+<<]>[-<+>]>[<<++>>[-]]<<<
-]<-]<-]
>>>.
