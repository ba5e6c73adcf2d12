A store behind a flag that is known to be zero or one

>>>>,>,>,>>,<<<<<<<<
,[>-[>-[
  >[-]+>[<->.[-]]<[>>[-]++<<-]>>>[>>]<<<<
-]<-]<-]
>>.>.>.>.
