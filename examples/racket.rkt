#lang racket/base
;; An engine for refs, delim and exc, on Racket's own boxes, `racket/control` and exceptions. It speaks the engine
;; protocol of docs/protocol.md, and tests lockstep's semantics against an implementation that is not lockstep's:
;;
;;     lockstep check refs delim exc --against 'racket examples/racket.rkt'
;;
;; Every program is well-typed and ends, so there are no type checks and no fuel.
(require json racket/control racket/match)

(struct continuation (resume))
(struct thrown (name payload))

(define (run language program tape)
  (define events '())
  (define (event! kind n) (set! events (cons (list kind (number->string n)) events)))

  ;; Call by value. Operands run from right to left, except for those of an application in delim.
  (define (evaluate term env)
    (define (go operand) (evaluate operand env))
    (define (both left right operate) (let ([v (go right)]) (operate (go left) v)))
    (match term
      [(list "var" x) (hash-ref env x)]
      [(list "nat" digits) (string->number digits)]
      [(list "rec" f x body) (letrec ([self (λ (v) (evaluate body (hash-set* env f self x v)))]) self)]
      [(list "app" f a) (if (equal? language "delim") ((go f) (go a)) (both f a (λ (g v) (g v))))]
      [(list "add" a b) (both a b +)]
      [(list "sub" a b) (both a b (λ (m n) (max 0 (- m n))))]
      [(list "mul" a b) (both a b *)]
      [(list "if" test a b) (go (if (zero? (go test)) b a))]
      [(list "input") (match tape
                        ['() (raise 'empty-tape)]
                        [(cons n rest) (set! tape rest) (event! "input" n) n])]
      [(list "output" a) (event! "output" (go a)) 0]
      [(list "ref" a) (box (go a))]
      [(list "load" r) (unbox (go r))]
      [(list "store" r a) (both r a set-box!) 0]
      [(list "reset" a) (reset (go a))]
      [(list "shift" k body) (shift resume (evaluate body (hash-set env k (continuation resume))))]
      [(list "resume" k a) (both k a (λ (c v) ((continuation-resume c) v)))]
      [(list "raise" name a) (raise (thrown name (go a)))]
      [(list "try" name x body handler)
       (with-handlers ([(λ (e) (and (thrown? e) (equal? (thrown-name e) name)))
                        (λ (e) (evaluate handler (hash-set env x (thrown-payload e))))])
         (go body))]))

  (define ending
    (with-handlers ([(λ (e) (eq? e 'empty-tape)) (λ (_) (hasheq 'outcome "error" 'error "runtime"))])
      (hasheq 'outcome "value" 'value (read-back (reset (evaluate program (hash)))))))
  (hash-set ending 'events (reverse events)))

(define/match (read-back value)
  [((? number?)) (number->string value)]
  [((? box?)) "<ref>"]
  [((? continuation?)) "<cont>"]
  [(_) "<fun>"])

(define/match (reply request)
  [((hash-table ['lang (and language (or "iolang" "refs" "delim" "exc"))] ['term term]))
   (run language term (map string->number (hash-ref request 'input '())))]
  [(_) (hasheq 'outcome "unsupported")])

(for ([line (in-lines)])
  (define request (string->jsexpr line))
  (write-json (hash-set (reply request) 'id (hash-ref request 'id)))
  (newline)
  (flush-output))
