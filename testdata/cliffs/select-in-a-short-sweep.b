Sweeps over two records whose branch is never taken

,[>>>>>>[>>]+[<<]<<<<-]
,[>-[>-[
  >>>>[>[[-]<[-]+>]>]<<[>[[-]<[-]+>]<<<]<<
-]<-]<-]
>>>>>>.
