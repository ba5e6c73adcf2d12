A product that would feed itself and whose count is zero

>>>,>,<<<<
,[>-[>-[
  >[->>+>+<<<]>>>[-<<<+>>>]<[-<[-<+>>>+<<]>>[-<<+>>]<]<<<
-]<-]<-]
>>>.>.
