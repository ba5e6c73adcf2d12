Scans over a long array in a loop that also has a counted walk in another column

,[>------[>>>>>[>>]+[<<]<<<-]<-]
,>,[>-[>-[>
  <<<<[->>>>>+<<<<<]>>>>>+[[>>+<<-]>>-]<[<<]
  >>[>>]<<[<<]
<-]<-]<-]
>>>>.>.
