A short loop whose branch is never taken and names a cell left of the tape

>>>,>,<<<<
,[>-[>-[
  >[<<<<<<<<<<<<<<<<<<<<<<<<+>>>>>>>>>>>>>>>>>>>>>>>>-]>[->+>+<<]>[-<+>]<<<
-]<-]<-]
>>>>>>.
