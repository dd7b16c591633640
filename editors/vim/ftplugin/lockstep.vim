" :make checks the file, and goes to its first mistake.
setlocal commentstring=#\ %s comments=:# expandtab shiftwidth=2
setlocal makeprg=lockstep\ check\ %:S errorformat=%f:%l:%c:\ %t%*[a-z]:\ %m
