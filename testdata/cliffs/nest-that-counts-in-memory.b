A nest of ifs counts a cell down from two and its last rung might move the pointer

,[>]>>>,[>-[>-[
  >>>>>>>>++[->>>>>+<<<<<[->>>>>+<<<<<[->>>>>+<<<<<[->>>>>+<<<<<[>>-<<[->>>>>+<<<-<]]]]]]<<<<<<<<
-]<-]<-]
>>>>>>>>>>>>>>>.
