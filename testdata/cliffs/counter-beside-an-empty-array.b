A loop that counts in the column of an array which stays empty

,[>,]
,[>-[>-[
  >>>>>>[>+>>]<<<[>-<<<<]<<<
-]<-]<-]
>>>>>>.
