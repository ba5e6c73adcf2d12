A walk hands a sum of zeros to the next record and then makes a select

,>>>>>>>>>>>>,[<+>>>>,]<<<<[<<<]<<<<<<<<
[>-[>-[
  >>>>>>>>>[>>>]<<<[>[-<<<+>>>]>>>>[<<<<+>>>>[-]]<<<<<<<<]<<<<<<
-]<-]<-]
>>>>>>>>>.
