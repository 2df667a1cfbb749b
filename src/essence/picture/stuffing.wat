;; The SIMD version of `findMarkerPlainly` in stuffing.ts.
(module
  (import "host" "memory" (memory 1))

  ;; The address of the first 0xff before `end` whose next byte, also before `end`, is 0x90 or more. -1 if there is none.
  (func (export "findMarker") (param $at i32) (param $end i32) (result i32)
    (local $ones v128)
    (local.set $ones (v128.const i64x2 -1 -1))
    ;; 64 bytes a turn. Each byte that follows a 0xff is kept, all others become 0, and the greatest decides.
    ;; Coded data has a 0xff in every 256 bytes, so a branch for each would cost more than all of this.
    (block $stop
      (loop $next
        (br_if $stop (i32.ge_u (i32.add (local.get $at) (i32.const 64)) (local.get $end)))
        (br_if $stop
          (v128.any_true
            (i8x16.sub_sat_u
              (i8x16.max_u
                (i8x16.max_u
                  (v128.and (i8x16.eq (v128.load offset=0 (local.get $at)) (local.get $ones)) (v128.load offset=1 (local.get $at)))
                  (v128.and (i8x16.eq (v128.load offset=16 (local.get $at)) (local.get $ones)) (v128.load offset=17 (local.get $at))))
                (i8x16.max_u
                  (v128.and (i8x16.eq (v128.load offset=32 (local.get $at)) (local.get $ones)) (v128.load offset=33 (local.get $at)))
                  (v128.and (i8x16.eq (v128.load offset=48 (local.get $at)) (local.get $ones)) (v128.load offset=49 (local.get $at)))))
              (v128.const i32x4 0x8f8f8f8f 0x8f8f8f8f 0x8f8f8f8f 0x8f8f8f8f))))
        (local.set $at (i32.add (local.get $at) (i32.const 64)))
        (br $next)))
    ;; Either the marker or the end is within 65 bytes.
    (loop $next
      (if (i32.lt_u (i32.add (local.get $at) (i32.const 1)) (local.get $end))
        (then
          (if (i32.and
                (i32.eq (i32.load8_u (local.get $at)) (i32.const 0xff))
                (i32.ge_u (i32.load8_u offset=1 (local.get $at)) (i32.const 0x90)))
            (then (return (local.get $at))))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $next))))
    (i32.const -1)))
