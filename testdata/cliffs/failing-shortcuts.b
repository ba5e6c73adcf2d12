A short loop whose two shortcuts fail in every iteration

>>>>>>,<<<<<<
,[>-[>-[
  >>>>[-<+<<+>>>]<<<[->>>+<<<]>>[-<[-]>[-[-<+>[-<+>[-]]]]]<<<
-]<-]<-]
>>>>.
