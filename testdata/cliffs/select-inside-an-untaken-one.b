A count of zero skips a test of one less than that count

,[>,]>>>>>>>>
,[>-[>-[
  >>>>>>>>>>[<]<<<<[->>++<<[->>[-]<<[[-]]]]<<<<<<
-]<-]<-]
>>>>>>>>>>.
