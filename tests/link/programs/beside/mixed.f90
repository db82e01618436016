program mixed
  use nag_library, only: wp => nag_wp, e04abf, e04raf, e04uef, e04wbf, e05saf, x04aaf, x04abf
  implicit none
  external :: parabola
  character(80) :: cwsav(1)
  logical :: lwsav(120)
  real(wp) :: e = 0, a = 0, b = 3, x, f, rwsav(475)
  integer :: maxcal = 30, ifail = 0, iwsav(610), errors = 21, advice = 22

  call e04abf(parabola, e, e, a, b, maxcal, x, f, ifail)
  print '(f5.3)', x
  call e04raf
  call e05saf
  call e04wbf('e04uca', cwsav, 1, lwsav, 120, iwsav, 610, rwsav, 475, ifail)
  call e04wbf('e04nca', cwsav, 1, lwsav, 120, iwsav, 610, rwsav, 475, ifail)
  open (errors, file='errors.txt')
  open (advice, file='advice.txt')
  call x04aaf(1, errors)
  call x04abf(1, advice)
  call e04uef('Derivative Level = 0')
  ifail = -1
  call e04abf(parabola, e, e, b, a, maxcal, x, f, ifail)
end program mixed

subroutine parabola(x, f)
  double precision :: x, f
  f = (x - 2)**2
end subroutine parabola
