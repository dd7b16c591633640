" Highlighting for the definition files of lockstep.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax match lockstepWord "\%(\w\|['-]\)\@1<!\%(and\|when\|where\|gives\|fresh\|read\|event\|spawn\|delete\|entered\|ticks\=\|without\|default\|named\|binds\|likewise\|many\|reserved\|shadows\|extends\|smallest\|error\|data\|show\|denotes\|preserves\|binding\|sequence\|branching\|assignment\|disjunction\|conjunction\|comparison\|product\|power\|application\|atom\|LET\|IN\|run-time\|in scope\|is innermost\|is a value\|is not a value\|for each\|caught by\|has type\|runs as\|as written\|at least\|to enter\|only values\|numbers up to\|up to ticks\)\%(\w\|['-]\)\@!"
syntax match lockstepNumber "\%(\w\|'\)\@1<!\d\+\>"
syntax match lockstepSign "\V::=\|+=\|<==>\|==>\|-->\||->\||-\|[[\|]]\|...\|⊢\|⟹\|⟶\|↦\|⟦\|⟧\|…"
syntax match lockstepString +"\\"\ze\s\|"\%([^"\\]\|\\.\)*"\|“[^”]*”+
syntax match lockstepComment "#.*" contains=@Spell
syntax match lockstepBar "^\s*\%(-\{3,}\|─\{3,}\)" nextgroup=lockstepBarName skipwhite
syntax match lockstepBarName "[^ \t#]\+" contained
syntax cluster lockstepAnywhere contains=lockstepWord,lockstepNumber,lockstepSign,lockstepString,lockstepComment,lockstepBar

" In a fault, the name of a section is indented.
syntax match lockstepSection "\c^\s*\%(syntax\|sugar\|state\|judgment\|judgement\|program\|typing\|helpers\|reduction\|denotation\|effect\|equations\|relation\|theorems\|semantics\|print\|send\|claim\|agree\|conversion\|embeds\|remove\)\%(\w\|['-]\)\@!"
syntax match lockstepHead "^\%(language\|fault\)\>" nextgroup=lockstepName skipwhite
syntax match lockstepName "[[:alnum:]_-]\+" contained

syntax match lockstepRule "^ \{1,4}\a[^ \t(#]\+\ze\s\+[^ \t:=|~<>-]" contained
syntax region lockstepRules matchgroup=lockstepSection start="\c^\%(typing\|helpers\|reduction\|equations\|relation\|theorems\)\>"
      \ matchgroup=NONE end="^\ze[^ \t#]" contains=@lockstepAnywhere,lockstepRule
syntax region lockstepLines matchgroup=lockstepSection start="\c^\%(syntax\|sugar\|denotation\|effect\|print\|state\)\>"
      \ matchgroup=NONE end="^\ze[^ \t#]" contains=@lockstepAnywhere
syntax sync fromstart

highlight default link lockstepSection Statement
highlight default link lockstepHead Statement
highlight default link lockstepWord Keyword
highlight default link lockstepName Type
highlight default link lockstepRule Function
highlight default link lockstepBarName Function
highlight default link lockstepSign Special
highlight default link lockstepBar Special
highlight default link lockstepNumber Number
highlight default link lockstepString String
highlight default link lockstepComment Comment

let b:current_syntax = 'lockstep'
