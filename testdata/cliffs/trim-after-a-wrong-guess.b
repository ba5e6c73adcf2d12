A long array whose cached ends a wrong speculation would trim from the far side

>>>>>,[>,]<[<]<<<<
,[>-[>-[
  >+>>[>][>]<[<]<<
-]<-]<-]
>>>.>>.
