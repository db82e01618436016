! The newer routines through the module, in a program that has neither FUNCT1 nor LSFUN1.
module problems
  use nag_library, only: wp => nag_wp
  use, intrinsic :: iso_c_binding, only: c_ptr
  implicit none
  character(*), parameter :: row = '(a,*(1x,g0))'

contains

  subroutine bowl(n, x, f, iuser, ruser)
    integer :: n, iuser(*)
    real(wp) :: x(n), f, ruser(*)
    iuser(1) = iuser(1) + 1
    f = exp(x(1))*(4*x(1)*(x(1) + x(2)) + 2*x(2)*(x(2) + 1) + 1)
  end subroutine bowl

  subroutine watch(fmin, fmax, sim, n, ncall, serror, vratio, iuser, ruser)
    integer :: n, ncall, iuser(*)
    real(wp) :: fmin, fmax, sim(n + 1, n), serror, vratio, ruser(*)
    print row, 'e04cbf_monit:', fmin, fmax, sim, serror, vratio, ncall, iuser(1)
  end subroutine watch

  subroutine lines(nvar, x, nres, rx, inform, iuser, ruser, cpuser)
    integer :: nvar, nres, inform, iuser(*)
    real(wp) :: x(nvar), rx(nres), ruser(*)
    type(c_ptr) :: cpuser
    iuser(1) = iuser(1) + 1
    rx = [1, 2, 3]*x(1) + x(2) - ruser(1:3)
  end subroutine lines

  ! Its gradient is given in part. RUSER(1) records how far a point has broken x1 + x2 <= 1.
  subroutine distance(mode, n, x, objf, objgrd, nstate, iuser, ruser)
    integer :: mode, n, nstate, iuser(*)
    real(wp) :: x(n), objf, objgrd(n), ruser(*)
    iuser(1) = iuser(1) + nstate
    ruser(1) = max(ruser(1), sum(x) - 1)
    objf = (x(1) - 2)**2 + 3*(x(2) - 1)**2
    if (mode > 0) objgrd(1) = 2*(x(1) - 2)
  end subroutine distance

end module problems

program modern
  use nag_library
  use problems
  implicit none
  integer :: iuser(1), ifail = 0
  real(wp) :: ruser(3)

  call simplex
  call residuals
  call linear_constraint
  call without_globals
  call x04caf('General', ' ', 2, 2, reshape([1, 2, 9, 3, 4, 9]*1.5_wp, [3, 2]), 3, 'Title', ifail)
  call a00aaf

contains

  subroutine simplex
    real(wp) :: x(2), f, tolf
    tolf = sqrt(x02ajf())
    x = [-1, 1]
    iuser = 0
    call e04cbf(2, x, f, tolf, sqrt(tolf), bowl, watch, 100, iuser, ruser, ifail)
    print row, 'e04cbf:', f, x
    x = [-1, 1]
    call nagf_opt_uncon_simplex(2, x, f, tolf, sqrt(tolf), bowl, e04cbk, 100, iuser, ruser, ifail)
    print row, 'unwatched:', f, x
  end subroutine simplex

  subroutine residuals
    type(c_ptr) :: handle, cpuser
    real(wp) :: x(2, 2), rx(3), pair(2, 2), rinfo(100), stats(100)
    integer :: irevcm, neval
    call e04raf(handle, 2, ifail)
    call e04rmf(handle, 3, 1, 6, [1, 1, 1, 2, 2, 2], [1, 2, 3, 1, 2, 3], ifail)
    call e04zmf(handle, 'Print Level = 0', ifail)
    x = 2
    iuser = 0
    ruser = [1.1_wp, 1.9_wp, 3.0_wp]
    call e04fff(handle, lines, e04ffu, 2, x, 3, rx, rinfo, stats, iuser, ruser, cpuser, ifail)
    print row, 'e04fff:', x(:, 1), rx, rinfo(1), stats(1), iuser
    call e04rmf(handle, 2, 0, 1, iuser, iuser, ifail)
    x(:, 1) = [-1.2_wp, 1.0_wp]
    irevcm = 1
    do while (irevcm /= 0)
      call e04fgf(handle, irevcm, neval, 2, 2, x, 2, pair, rinfo, stats, ifail)
      if (irevcm /= 1) cycle
      pair(1, :neval) = 1 - x(1, :neval)
      pair(2, :neval) = 10*(x(2, :neval) - x(1, :neval)**2)
    end do
    print row, 'e04fgf:', x(:, 1), pair(:, 1), rinfo(1)
    call e04rzf(handle, ifail)
  end subroutine residuals

  subroutine linear_constraint
    character(80) :: cwsav(1)
    logical :: lwsav(120)
    integer :: iwsav(610), istate(3), iwork(7), iter, inform(3)
    real(wp) :: rwsav(475), x(2), unused(1), clamda(3), objf, objgrd(2), r(2, 2), work(59)
    call e04wbf('E04UCA', cwsav, 1, lwsav, 120, iwsav, 610, rwsav, 475, ifail)
    call e04uea('Derivative Level = 0', lwsav, iwsav, rwsav, inform(1))
    call e04uea('No Such Option = 1', lwsav, iwsav, rwsav, inform(2))
    open (12, status='scratch')
    write (12, '(a)') 'Begin', 'Hessian Yes', 'End'
    rewind (12)
    call e04uda(12, lwsav, iwsav, rwsav, inform(3))
    x = 4
    iuser = 0
    ruser = 0
    call e04uca(2, 1, 0, 1, 1, 2, [1.0_wp, 1.0_wp], [-1e20_wp, -1e20_wp, -1e20_wp], &
        [1e20_wp, 1e20_wp, 1.0_wp], e04udm, distance, iter, istate, unused, unused, clamda, objf, &
        objgrd, r, x, iwork, 7, work, 59, iuser, ruser, lwsav, iwsav, rwsav, ifail)
    r(2, 1) = 0
    print row, 'e04uca:', objf, x, objgrd, clamda, matmul(transpose(r), r)
    print row, 'e04uca_integers:', inform, istate, iuser
    print row, 'e04uca_excess:', ruser(1)
  end subroutine linear_constraint

  subroutine without_globals
    real(wp) :: bl(1), bu(1), x(1), f, w(14)
    integer :: iw(3), codes(2)
    x = 0
    codes = -1
    call e04jaf(1, 1, bl, bu, x, f, iw, 3, w, 13, codes(1))
    call e04fdf(1, 1, x, f, iw, 1, w, 14, codes(2))
    print row, 'without_globals:', codes
  end subroutine without_globals

end program modern
