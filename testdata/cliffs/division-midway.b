A division of one that starts in the middle of a cycle

,[>,]>>>,>,>,<<<<<
,[>-[>-[
  >+>[-]+++++>[-]++<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]<
-]<-]<-]
>>>>.>.
