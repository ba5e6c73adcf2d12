A counted walk that ends after one stride and the walk back

>>>>>>>>>>,>,<<<<<<<<<<<
,[>-[>-[
  >>>>>>>>+>[->>+<<]<[-[->>+<<]>>]
  <<+[-[-<<+>>]<<]<<<<<<
-]<-]<-]
>>>>>>>>>>>>>.
