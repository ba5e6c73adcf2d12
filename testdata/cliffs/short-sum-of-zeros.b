A walk over a few records adds each field to the next and so does the walk back but all of them hold zero

,>>>>>>>>>>,[-<+>>>,]<<<[<<]<<<<<<<
[>-[>-[
  >>>>>>>[<[->>+<<]>>>]<<[>>>[-<<+>>]<<<<<]<<<<<
-]<-]<-]
>>>>>>>>>>.
