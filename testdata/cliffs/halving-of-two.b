Halves a count of two

>>>>,>>>>>>,<<<<<<<<<<
,[>-[>-[
  >>[->+>+<<]>>[-<<+>>]<
  [->>+<[->->+<<]>[-<+>]<<]
  >>>>>[>]<<<<<<<< the scan keeps the loops around from closing
-]<-]<-]
>>>>>>.>>.
