Stores a character in an array and fetches it back
The first byte of input is the index as a digit
A record is four cells: index; value; marker; element
,>++++++[-<-------->]<>,<
[-[->>>>+<<<<]>[->>>>+<<<<]>>>>>+<<]   walk out and leave markers
>[->>+<<]>>[-<<+<+>>>]<<<[->>>+<<<]    store it and copy it
>>[-<[-<<<<+>>>>]<<<]                  follow the markers home
<.
