A walk hands a value to the next record and also adds it to its own

,>>>>>>>>>>,[>>,]<<[<<]<<<<<<<<
[>-[>-[
  >>>>>>>>[<[->>+>>+<<<<]>>>>[-<<<<+>>>>]<]<<[<<]<<<<<<
-]<-]<-]
>>>>>>>>>.
