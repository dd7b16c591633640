#lang racket
;; The big-step rules of examples/textbook/imp.lang, for Redex's judgment-holds.
;; `racket imp.rkt ROUNDS` counts a variable down, and prints the sum that results and the CPU seconds.
(require redex/reduction-semantics json)

(define-language imp
  (a ::= n X (+ a a) (- a a))
  (b ::= true false (<= a a) (not b))
  (c ::= skip (:= X a) (seq c c) (if b c c) (while b c))
  (M ::= ((X n) ...))
  (n ::= natural)
  (X ::= variable-not-otherwise-mentioned))

(define (lookup store name) (cond [(assq name store) => second] [else 0]))
(define (update store name value) (cons (list name value) (filter-not (λ (entry) (eq? (first entry) name)) store)))

(define-judgment-form imp
  #:mode (arith I I O)
  [(arith n M n)]
  [(arith X M ,(lookup (term M) (term X)))]
  [(arith (+ a_1 a_2) M ,(+ (term n_1) (term n_2))) (arith a_1 M n_1) (arith a_2 M n_2)]
  [(arith (- a_1 a_2) M ,(max 0 (- (term n_1) (term n_2)))) (arith a_1 M n_1) (arith a_2 M n_2)])

(define-judgment-form imp
  #:mode (test I I O)
  [(test true M true)]
  [(test false M false)]
  [(test (<= a_1 a_2) M true) (arith a_1 M n_1) (arith a_2 M n_2) (side-condition ,(<= (term n_1) (term n_2)))]
  [(test (<= a_1 a_2) M false) (arith a_1 M n_1) (arith a_2 M n_2) (side-condition ,(> (term n_1) (term n_2)))]
  [(test (not b) M false) (test b M true)]
  [(test (not b) M true) (test b M false)])

(define-judgment-form imp
  #:mode (command I I O)
  [(command skip M M)]
  [(command (:= X a) M ,(update (term M) (term X) (term n))) (arith a M n)]
  [(command (seq c_1 c_2) M M_2) (command c_1 M M_1) (command c_2 M_1 M_2)]
  [(command (if b c_1 c_2) M M_1) (test b M true) (command c_1 M M_1)]
  [(command (if b c_1 c_2) M M_1) (test b M false) (command c_2 M M_1)]
  [(command (while b c) M M) (test b M false)]
  [(command (while b c) M M_2) (test b M true) (command c M M_1) (command (while b c) M_1 M_2)])

(define rounds (string->number (vector-ref (current-command-line-arguments) 0)))
(define program (term (seq (:= I ,rounds) (while (<= 1 I) (seq (:= S (+ S I)) (:= I (- I 1)))))))
(define start (current-process-milliseconds))
(define stores (judgment-holds (command ,program () M) M))
(write-json (hash 'sum (lookup (first stores) 'S) 'seconds (/ (- (current-process-milliseconds) start) 1000.0)))
