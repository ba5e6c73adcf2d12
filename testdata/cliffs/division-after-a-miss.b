A division of one whose remainder is never as its shortcut wants it

,[>,]>>>,>,>,<<<<<
,[>-[>-[
  >+>[-]+++++>[-]++<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]<
-]<-]<-]
>>>>.>.
