A count of zero skips a comparison with a cell that has just been set to one

,[>,]>>>>>>>>
,[>-[>-[
  >>>>>>>>>>>>>>>[>>]<<<<[-]+<[>>>-<<[>]>+[-<<[-]+>+<<<<<+>>>>>>>+]<<<->-<]<<<<<<<<<<
-]<-]<-]
>>>>>>>>>>>>>.
