! Measures the start-up, and the time that a solve with n = 2 adds to each evaluation.
module objective
  use, intrinsic :: iso_c_binding
  use nag_library
  implicit none
contains
  subroutine objfun(nvar, x, fx, inform, iuser, ruser, cpuser) bind(c)
    integer(c_int) :: nvar, inform, iuser(*)
    real(c_double) :: x(nvar), fx, ruser(*)
    type(c_ptr) :: cpuser
    fx = 100*(x(2) - x(1)**2)**2 + (1 - x(1))**2
  end subroutine objfun

  subroutine funct1(n, x, f, iuser, ruser)
    integer :: n, iuser(*)
    real(nag_wp) :: x(n), f, ruser(*)
    iuser(1) = iuser(1) + 1
    f = 100*(x(2) - x(1)**2)**2 + (1 - x(1))**2
  end subroutine funct1

  real(nag_wp) function now()
    integer(c_int64_t) :: ticks, rate
    call system_clock(ticks, rate)
    now = real(ticks, nag_wp)/rate
  end function now
end module objective

program cost
  use objective
  implicit none
  real(nag_wp) :: x(2), f(1), rinfo(100), stats(100), ruser(1), began, least(3), bl(2), bu(2), w(25)
  integer :: ifail, iuser(1), irevcm, neval, repeat, iw(4)
  type(c_ptr) :: handle

  ifail = 0
  began = now()
  call e04raf(handle, 2, ifail)
  print '(a,f6.2,a)', 'First call:', now() - began, ' s'
  call e04rgf(handle, 2, [1, 2], ifail)
  call e04zmf(handle, 'Print File = -1', ifail)

  least = huge(least)
  do repeat = 1, 1000
    x = [-1.2_nag_wp, 1.0_nag_wp]
    began = now()
    call e04jdf(handle, objfun, e04jdu, 2, x, rinfo, stats, iuser, ruser, c_null_ptr, ifail)
    least(1) = min(least(1), (now() - began)/stats(1))

    x = [-1.2_nag_wp, 1.0_nag_wp]
    irevcm = 0
    began = now()
    do
      call e04jef(handle, irevcm, neval, 1, 2, x, f, rinfo, stats, ifail)
      if (irevcm == 0) exit
      call objfun(2, x, f(1), ifail, iuser, ruser, handle)
    end do
    least(2) = min(least(2), (now() - began)/stats(1))

    x = [-1.2_nag_wp, 1.0_nag_wp]
    iuser = 0
    began = now()
    call e04jyf(2, 1, funct1, bl, bu, x, f(1), iw, 4, w, 25, iuser, ruser, ifail)
    least(3) = min(least(3), (now() - began)/iuser(1))
  end do
  print '(a,f6.1,a)', 'e04jdf:', 1e6*least(1), ' microseconds for each evaluation'
  print '(a,f6.1,a)', 'e04jef:', 1e6*least(2), ' microseconds for each evaluation'
  print '(a,f6.1,a)', 'e04jyf:', 1e6*least(3), ' microseconds for each evaluation'
end program cost
