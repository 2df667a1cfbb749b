;; Measures four channels of PCM at once, one in each lane. meter.ts lays out the memory, in vectors of 16 bytes:
;;
;;     0  which bytes of a block of samples go where, to make four 32-bit integers
;;    16  the least magnitude that is full scale
;;    32  results: the peak, and the longest run at full scale, as integers
;;    64  results: the sums of squares, plain, K-weighted and M-weighted
;;   128  b0, b1, b2, a1 and a2 of five biquads: two for K, and then three for M
;;   528  state: the run at full scale so far, and then two values for each biquad
(module
  (import "host" "memory" (memory 1))

  (func (export "measure") (param $at i32) (param $end i32) (param $stride i32)
    (local $sample v128) (local $magnitude v128) (local $x v128) (local $in v128) (local $y v128) (local $floor v128)
    (local $peak v128) (local $run v128) (local $longest v128) (local $plain v128) (local $k v128) (local $m v128)
    (local $s0 v128) (local $s1 v128) (local $s2 v128) (local $s3 v128) (local $s4 v128)
    (local $s5 v128) (local $s6 v128) (local $s7 v128) (local $s8 v128) (local $s9 v128)
    ;; In silence a filter's state would decay into denormal numbers, which are many times slower. This is far below a bit.
    (local.set $floor (v128.const f32x4 1e-9 1e-9 1e-9 1e-9))
    (local.set $run (v128.load offset=528 (i32.const 0)))
    (local.set $s0 (v128.load offset=544 (i32.const 0)))
    (local.set $s1 (v128.load offset=560 (i32.const 0)))
    (local.set $s2 (v128.load offset=576 (i32.const 0)))
    (local.set $s3 (v128.load offset=592 (i32.const 0)))
    (local.set $s4 (v128.load offset=608 (i32.const 0)))
    (local.set $s5 (v128.load offset=624 (i32.const 0)))
    (local.set $s6 (v128.load offset=640 (i32.const 0)))
    (local.set $s7 (v128.load offset=656 (i32.const 0)))
    (local.set $s8 (v128.load offset=672 (i32.const 0)))
    (local.set $s9 (v128.load offset=688 (i32.const 0)))
    (block $done
      (loop $next
        (br_if $done (i32.ge_u (local.get $at) (local.get $end)))
        (local.set $sample (i8x16.swizzle (v128.load (local.get $at)) (v128.load (i32.const 0))))
        (local.set $magnitude (i32x4.abs (local.get $sample)))
        (local.set $peak (i32x4.max_u (local.get $peak) (local.get $magnitude)))
        (local.set $run (v128.and
          (i32x4.add (local.get $run) (v128.const i32x4 1 1 1 1))
          (i32x4.ge_u (local.get $magnitude) (v128.load offset=16 (i32.const 0)))))
        (local.set $longest (i32x4.max_u (local.get $longest) (local.get $run)))
        (local.set $x (f32x4.convert_i32x4_s (local.get $sample)))
        (local.set $plain (f32x4.add (local.get $plain) (f32x4.mul (local.get $x) (local.get $x))))

        ;; Each biquad is in the transposed direct form II.
        (local.set $y (f32x4.add (f32x4.mul (local.get $x) (v128.load offset=128 (i32.const 0))) (local.get $s0)))
        (local.set $s0 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $x) (v128.load offset=144 (i32.const 0))) (local.get $s1))
          (f32x4.mul (local.get $y) (v128.load offset=176 (i32.const 0)))))
        (local.set $s1 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $x) (v128.load offset=160 (i32.const 0))) (local.get $floor))
          (f32x4.mul (local.get $y) (v128.load offset=192 (i32.const 0)))))
        (local.set $in (local.get $y))
        (local.set $y (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=208 (i32.const 0))) (local.get $s2)))
        (local.set $s2 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=224 (i32.const 0))) (local.get $s3))
          (f32x4.mul (local.get $y) (v128.load offset=256 (i32.const 0)))))
        (local.set $s3 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=240 (i32.const 0))) (local.get $floor))
          (f32x4.mul (local.get $y) (v128.load offset=272 (i32.const 0)))))
        (local.set $k (f32x4.add (local.get $k) (f32x4.mul (local.get $y) (local.get $y))))

        (local.set $y (f32x4.add (f32x4.mul (local.get $x) (v128.load offset=288 (i32.const 0))) (local.get $s4)))
        (local.set $s4 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $x) (v128.load offset=304 (i32.const 0))) (local.get $s5))
          (f32x4.mul (local.get $y) (v128.load offset=336 (i32.const 0)))))
        (local.set $s5 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $x) (v128.load offset=320 (i32.const 0))) (local.get $floor))
          (f32x4.mul (local.get $y) (v128.load offset=352 (i32.const 0)))))
        (local.set $in (local.get $y))
        (local.set $y (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=368 (i32.const 0))) (local.get $s6)))
        (local.set $s6 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=384 (i32.const 0))) (local.get $s7))
          (f32x4.mul (local.get $y) (v128.load offset=416 (i32.const 0)))))
        (local.set $s7 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=400 (i32.const 0))) (local.get $floor))
          (f32x4.mul (local.get $y) (v128.load offset=432 (i32.const 0)))))
        (local.set $in (local.get $y))
        (local.set $y (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=448 (i32.const 0))) (local.get $s8)))
        (local.set $s8 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=464 (i32.const 0))) (local.get $s9))
          (f32x4.mul (local.get $y) (v128.load offset=496 (i32.const 0)))))
        (local.set $s9 (f32x4.sub
          (f32x4.add (f32x4.mul (local.get $in) (v128.load offset=480 (i32.const 0))) (local.get $floor))
          (f32x4.mul (local.get $y) (v128.load offset=512 (i32.const 0)))))
        (local.set $m (f32x4.add (local.get $m) (f32x4.mul (local.get $y) (local.get $y))))

        (local.set $at (i32.add (local.get $at) (local.get $stride)))
        (br $next)))
    (v128.store offset=32 (i32.const 0) (local.get $peak))
    (v128.store offset=48 (i32.const 0) (local.get $longest))
    (v128.store offset=64 (i32.const 0) (local.get $plain))
    (v128.store offset=80 (i32.const 0) (local.get $k))
    (v128.store offset=96 (i32.const 0) (local.get $m))
    (v128.store offset=528 (i32.const 0) (local.get $run))
    (v128.store offset=544 (i32.const 0) (local.get $s0))
    (v128.store offset=560 (i32.const 0) (local.get $s1))
    (v128.store offset=576 (i32.const 0) (local.get $s2))
    (v128.store offset=592 (i32.const 0) (local.get $s3))
    (v128.store offset=608 (i32.const 0) (local.get $s4))
    (v128.store offset=624 (i32.const 0) (local.get $s5))
    (v128.store offset=640 (i32.const 0) (local.get $s6))
    (v128.store offset=656 (i32.const 0) (local.get $s7))
    (v128.store offset=672 (i32.const 0) (local.get $s8))
    (v128.store offset=688 (i32.const 0) (local.get $s9))))
