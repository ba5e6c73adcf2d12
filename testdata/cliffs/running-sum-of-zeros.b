A walk adds each field to the one two records on and all of them hold zero

,>>>>>>>>>>,[<+>>>,]<<<[<<]<<<<<<<
[>-[>-[
  >>>>>>>[>[->>>>+<<<<]>]<<[<<]<<<<<
-]<-]<-]
>>>>>>>>>>.
