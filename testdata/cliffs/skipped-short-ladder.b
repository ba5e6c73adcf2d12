A nest of ifs that count down a cell which turns out to be zero

>>>,>,>,<<<<<
,[>-[>-[
  >[.-]>[->+<[->+<[->[-]<[->>+<<[-]]]]]>>>+<<<<<
-]<-]<-]
>>>>>.>.>.
