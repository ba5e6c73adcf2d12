Two ifs that count in one cell and never run

,[>,]>>>,>,>,<<<<<
,[>-[>-[
  >[>>+<<[-]]>[>+<[-]]>>[.>]<<<<
-]<-]<-]
>>>>>.
