A loop whose counter ends up in one block with another store

,[>,]>>>>>>>>
,[>-[>-[
  >>>>>>>>>>[<]<<<<[>>>>[<<<+>>>[-]]<<<<[-]][<]<<<<<<
-]<-]<-]
>>>>>>>>>.
