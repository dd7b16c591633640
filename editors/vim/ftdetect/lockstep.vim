autocmd BufRead,BufNewFile *.lang setfiletype lockstep
