A count of zero skips a ladder that counts it up and then moves what is left

,[>,]>>>>>>>>
,[>-[>-[
  >>>>>>>>>>[+>>+<<[+>>+<<[+>>+<<[+>>+<<[+>>+<<[++[->>+<<]]]]]]]>>>>>>>>[>>]<<<<<<<<<<<<<<<<<<
-]<-]<-]
>>>>>>>>>>>>>>.
