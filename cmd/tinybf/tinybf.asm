; tinybf: a complete Brainfuck compiler for Linux x86-64.
;
;     nasm -f bin tinybf.asm -o tinybf && chmod +x tinybf
;     ./tinybf < prog.b > prog && chmod +x prog && ./prog
;
; Three ideas make it small.
;
;  1. Linux reads few fields of an ELF header, so the program header overlaps
;     it and code lives in the fields that are left.
;  2. The compiler and its output begin with the same bytes: the headers, the
;     set-up of registers, and the I/O routine. The compiler copies them from
;     itself, and its output differs from `compile` on.
;  3. Each command has a four-byte entry: its character, then its code. One load
;     both recognises and translates it, once the character is made a nop.
;
; Limits. Cells have 8 bits and wrap. There are about four million, on the
; stack, which must be allowed to grow past 4 MB (the usual limit is 8). End of
; input stores 0. The output has the same 4 MB to fit in: about half a million
; commands. Nothing is checked: not the brackets, not the tape's edges, not the
; system calls. Each byte of I/O is a system call.

bits 64
base equ 5 << 32                ; forced: see e_entry
org base

; ---- The part that every output shares ------------------------------------
; Linux starts a process with every register but rsp zero.

        db 0x7f                 ; The magic. Execution starts at "ELF": three
        db "ELF"                ; REX prefixes, which syscall ignores.
        syscall                 ; read(0, 0, 0) does nothing, but like any system
here:                           ; call it leaves the next address in rcx.
        lea rbx, [rcx + io - here]
        xchg eax, ecx           ; ecx = 0
        inc edx                 ; edx = 1 from now on, so dh = 0
        sub rsp, 0x003e0002     ; Its operand is e_type 2 and e_machine 0x3e.
        push rsp                ; (e_version) rsi points at 4 MB of zeros: the
        pop rsi                 ; tape, or for the compiler, its output.
        jmp short compile

        dd 1                    ; e_entry, low half  = p_type: PT_LOAD
        dd 5                    ; e_entry, high half = p_flags: read and execute
        dq 24                   ; e_phoff            = p_offset
        dq base + 24            ; e_shoff            = p_vaddr

; io writes the edx bytes at rsi if the carry flag is set, and otherwise reads.
; read and write have the same numbers as stdin and stdout, 0 and 1.
io:     sbb eax, eax            ; (p_paddr) -1 to write, 0 to read
        and [rsi], al           ; a read that finds no input leaves this 0
        jmp short io_rest

        dw 56                   ; e_phentsize
        dq 0x400001             ; e_phnum = p_filesz. It may pass the file's end,
        dq 0x400001             ; p_memsz    so no output needs to change it.

io_rest:
        neg eax                 ; (p_align)
        mov edi, eax
        syscall
        ret

; ---- The compiler ---------------------------------------------------------
; rdi is the end of the output so far. The stack holds the open loops.

compile:
        push rsi
        pop rdi
        lea rsi, [rbx + $$ - io]
        mov cl, compile - $$
        rep movsb               ; the shared part

next:   push rdi                ; Read one character, to where its code will go.
        push rdi
        pop rsi
        clc
        call rbx
        pop rdi
        xchg eax, ecx
        jrcxz finish

        lea rsi, [rbx + table - io]
        mov cl, 8
find:   lodsd
        cmp al, [rdi]
        loopne find
        jne next                ; a comment, which the next character overwrites
        mov al, 0x90            ; nop
        stosd
        jrcxz close             ; ecx counts the entries that were left
        loop next

; `[` jumps to the test in its `]`, which jumps back while the cell is not zero.
; If the two distances are stored at F and at B, they are B - F - 8 and F - B.
open:   push rdi                ; F
        push -8
        pop rax
distance:
        stosd
        jmp short next

close:  movsb                   ; the rest of jne, from just after the table
        pop rcx
        mov eax, ecx
        sub eax, edi
        sub [rcx], eax
        jmp short distance

finish: lea rsi, [rbx + exit - io]
        movsq                   ; the output ends as the compiler does
        push rsp                ; every loop is closed, so this is its start
        pop rsi
        mov edx, edi
        sub edx, esi
        stc
        call rbx
exit:   push 60
        pop rax
        xor edi, edi
        syscall

table:  db '+'
        add byte [rsi], 1

        db '-'
        sub byte [rsi], 1

        db '>'
        inc rsi

        db '<'
        dec rsi

        db ','
        clc
        call rbx

        db '.'
        stc
        call rbx

        db '['
        nop
        nop
        db 0xe9                 ; jmp, less its distance

        db ']'
        cmp [rsi], dh
        db 0x0f, 0x85           ; jne, less its distance: one byte too long
