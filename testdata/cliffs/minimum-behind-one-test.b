A loop that counts two cells down has a shortcut with one test and only ever one iteration

,>>>>>>>>,>,>,>,<<<<<<<<<<<
[>-[>-[
  >>>>>>+>>>[-]+++<<<
  [>+>>[<<[-]>>[-<<<<<+>>>>>]]<<<<<[->>>>>+<<<<<]>>>[<[-]+>>+<-]>>-<<<-]<<<<<<
-]<-]<-]
>>>>>>>>>>.
