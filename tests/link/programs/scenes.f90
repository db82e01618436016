! The first argument chooses what to do. Lines that start with a word and a colon are results.
module callbacks
  use, intrinsic :: iso_c_binding
  use, intrinsic :: ieee_exceptions
  use nag_library
  implicit none
  integer, parameter :: wp = nag_wp
  character(*), parameter :: row = '(a,*(1x,es25.17e3))'
  real(wp), parameter :: lower(2) = [-3, -2], upper(2) = [3, 2], start(2) = [-1.2_wp, 1.0_wp]
contains
  pure real(wp) function valley(x, shift)
    real(wp), intent(in) :: x(2), shift
    valley = 100*((x(2) - x(1)*x(1))*(x(2) - x(1)*x(1))) + (shift - x(1))*(shift - x(1))
  end function

  recursive subroutine on_handle(nvar, x, fx, inform, iuser, ruser, cpuser)
    integer :: nvar, inform, iuser(*)
    real(wp) :: x(nvar), fx, ruser(*)
    type(c_ptr) :: cpuser
    real(wp), pointer :: shift
    call c_f_pointer(cpuser, shift)
    iuser(1) = iuser(1) + 1
    fx = valley(x, shift)
    if (iuser(3) /= 0) print '(a)', 'evaluation'
  end subroutine

  recursive subroutine handle_monitor(nvar, x, inform, rinfo, stats, iuser, ruser, cpuser)
    integer :: nvar, inform, iuser(*)
    real(wp) :: x(nvar), rinfo(100), stats(100), ruser(*)
    type(c_ptr) :: cpuser
    iuser(2) = iuser(2) + 1
    ruser(1) = rinfo(1)
  end subroutine

  recursive subroutine in_box(n, x, f, nstate, iuser, ruser, inform)
    integer :: n, nstate, iuser(*), inform
    real(wp) :: x(n), f, ruser(*)
    iuser(1) = iuser(1) + 1
    f = valley(x, ruser(1))
    inform = 0
  end subroutine

  subroutine box_monitor(n, ncall, xbest, icount, ninit, list, numpts, initpt, nbaskt, xbaskt, &
                         boxl, boxu, nstate, iuser, ruser, inform)
    integer :: n, ncall, icount(6), ninit, numpts(n), initpt(n), nbaskt, nstate, iuser(*), inform
    real(wp) :: xbest(n), list(n, ninit), xbaskt(n, nbaskt), boxl(n), boxu(n), ruser(*)
    if (nstate == -1) print row, 'basket:', real([ncall, icount], wp), list, xbaskt
    inform = 0
  end subroutine

  recursive subroutine plain(n, x, f, iuser, ruser, inform)
    integer :: n, iuser(*), inform
    real(wp) :: x(n), f, ruser(*)
    logical :: trapping
    call ieee_get_halting_mode(ieee_invalid, trapping)
    if (.not. trapping) error stop 'the traps are off in a callback'
    f = valley(x, ruser(1))
    inform = 0
  end subroutine

  subroutine monfun(n, nf, x, f, rho, iuser, ruser, inform)
    integer :: n, nf, iuser(*), inform
    real(wp) :: x(n), f, rho, ruser(*)
    print row, 'rho:', rho, real(nf, wp), f, x
    inform = 0
  end subroutine

  ! The least value over an inner problem, which is zero, plus a bowl.
  recursive subroutine nested(n, x, f, iuser, ruser, inform)
    integer :: n, iuser(*), inform
    real(wp) :: x(n), f, ruser(*), inner(4)
    inner = polish(x(1)/4)
    f = inner(1) + sum((x - 0.5_wp)**2)
    inform = 0
  end subroutine

  recursive function polish(shift) result(found)
    real(wp), intent(in) :: shift
    real(wp) :: found(4), ruser(1)
    integer :: nf, iuser(1), ifail
    found(2:3) = start
    ruser = shift
    ifail = 0
    call e04jcf(plain, 2, 6, found(2:3), lower, upper, 0.1_wp, 1e-7_wp, e04jcp, 900, found(1), &
                nf, iuser, ruser, ifail)
    found(4) = nf
  end function

  recursive function new_handle() result(handle)
    type(c_ptr) :: handle
    character(60) :: padded
    integer :: ifail
    ifail = 0
    call nagf_opt_handle_init(handle, 2, ifail)
    call e04rgf(handle, 2, [1, 2], ifail)
    call e04rhf(handle, 2, lower, upper, ifail)
    padded = 'Print Level = 0'
    call e04zmf(handle, padded, ifail)
  end function

  recursive function by_reverse(shift) result(found)
    real(wp), intent(in) :: shift
    real(wp) :: found(4), x(2, 3), f(3), rinfo(100), stats(100)
    type(c_ptr) :: handle
    integer :: irevcm, neval, ifail, k
    handle = new_handle()
    x(:, 1) = start
    irevcm = 0
    ifail = -1
    do
      call e04jef(handle, irevcm, neval, 3, 2, x, f, rinfo, stats, ifail)
      if (irevcm == 0) exit
      f(1:neval) = [(valley(x(:, k), shift), k = 1, neval)]
    end do
    found = [f(1), x(:, 1), stats(1)]
    call e04rzf(handle, ifail)
    if (c_associated(handle)) error stop 'a freed handle is not null'
  end function
end module

program scenes
  use callbacks
  implicit none
  character(200) :: scene, word
  type(c_ptr) :: handle
  real(wp), target :: shift = 1
  real(wp) :: x(2), rinfo(100), stats(100), ruser(1), comm(100), obj
  integer :: iuser(3) = 0, ifail = 0, unit, ivalue, optype

  call get_command_argument(1, scene)
  select case (scene)
  case ('solvers')
    call solvers
  case ('options')
    call options
  case ('units')
    call units
  case ('failures')
    call failures
  case ('threads')
    call threads
  end select
contains
  subroutine solvers
    real(wp) :: bl(2), bu(2), list(2, 4)
    integer :: numpts(2), initpt(2), nf
    print row, 'constants:', x02ajf(), x02alf(), x02amf(), real(x02bef(), wp)
    print row, 'e04jef:', by_reverse(shift)
    handle = new_handle()
    call e04zmf(handle, 'DFO Monitor Frequency = 1', ifail)
    x = start
    call e04jdf(handle, on_handle, handle_monitor, 2, x, rinfo, stats, iuser, ruser, &
                c_loc(shift), ifail)
    print row, 'e04jdf:', rinfo(1), x, real(iuser(1), wp)
    print row, 'monitored:', real(iuser(2), wp), stats(4)
    ifail = 1
    call e05kbf(handle, on_handle, e05kbu, 2, x, rinfo, stats, iuser, ruser, c_loc(shift), ifail)
    print row, 'e05kbf:', rinfo(1), x, stats(1), real(ifail, wp)
    call e05jaf(2, comm, 100, ifail)
    bl = lower
    bu = upper
    iuser = 0
    ruser = shift
    ifail = 1
    call e05jbf(2, in_box, 0, 0, bl, bu, 4, list, numpts, initpt, box_monitor, x, obj, comm, 100, &
                iuser, ruser, ifail)
    print row, 'e05jbf:', obj, x, real([iuser(1), ifail], wp)
    print row, 'list:', list(:, 1:3), real([numpts, initpt], wp)
    x = start
    ifail = 0
    call e04jcf(plain, 2, 6, x, lower, upper, 0.1_wp, 1e-6_wp, monfun, 900, obj, nf, iuser, ruser, &
                ifail)
    print row, 'e04jcf:', obj, x, real(nf, wp)
    call e04jcf(nested, 2, 5, x, lower, upper, 0.1_wp, 1e-3_wp, e04jcp, 900, obj, nf, iuser, &
                ruser, ifail)
    print row, 'nested:', x
  end subroutine

  subroutine options
    character(12) :: cvalue
    call e05jaf(0, comm, 100, ifail)
    call e05jff('Static Limit   ', 7, comm, 100, ifail)
    call e05jgf('Target Objective Value', 2.5_wp, comm, 100, ifail)
    call e05jef('Local Searches', 'off  ', comm, 100, ifail)
    call e05jkf('Static Limit', ivalue, comm, 100, ifail)
    call e05jlf('Target Objective Value', obj, comm, 100, ifail)
    cvalue = 'xxxxxxxxxxxx'
    call e05jjf('Local Searches', cvalue, comm, 100, ifail)
    print '(i0,f4.1,3a,2i2)', ivalue, obj, ' [', cvalue, ']', &
        e05jhf('Static Limit', comm, 100, ifail), e05jhf('Splits Limit', comm, 100, ifail)
    handle = new_handle()
    call e04znf(handle, 'Task', ivalue, obj, cvalue, optype, ifail)
    print '(3a,i0)', '[', cvalue, '] ', optype
    ifail = 1
    call e04znf(handle, 'Stats Time', ivalue, obj, cvalue(1:1), optype, ifail)
    print '(3a,i0)', '[', cvalue, '] ', ifail
  end subroutine

  subroutine units
    call get_command_argument(2, word)
    open (newunit=unit, file=word, action='read')
    read (unit, '(a)') word
    handle = new_handle()
    call e04zpf(handle, unit, ifail)
    read (unit, '(a)') word
    call e04znf(handle, 'DFO Max Objective Calls', ivalue, obj, scene, optype, ifail)
    print '(i0,2a)', ivalue, ' then ', trim(word)
    call e05jaf(0, comm, 100, ifail)
    call e05jcf(5, comm, 100, ifail)
    read *, word
    call e05jkf('Static Limit', ivalue, comm, 100, ifail)
    print '(i0,2a)', ivalue, ' then ', trim(word)

    call x04acf(12, 'log.txt  ', 1, ifail)
    write (12, '(a)') 'first'
    call x04baf(12, ' second   ')
    write (12, '(a)') 'third'
    call e04ryf(handle, 12, 'Objective', ifail)
    call x04adf(12, ifail)
    call x04acf(13, 'log.txt', 2, ifail)
    call e04zmf(handle, 'Monitoring File = 13', ifail)
    call e04zmf(handle, 'Print Level = 2', ifail)
    iuser(3) = 1
    x = start
    ifail = 1
    call e04jdf(handle, on_handle, e04jdu, 2, x, rinfo, stats, iuser, ruser, c_loc(shift), ifail)
    write (13, '(a)') 'last'
    print '(a)', 'last'
  end subroutine

  subroutine failures
    use, intrinsic :: ieee_arithmetic
    integer :: codes(7)
    type(c_ptr) :: stale
    codes = 1
    handle = new_handle()
    stale = handle
    call e04zpf(handle, 44, codes(1))
    call x04acf(12, 'no/such/file', 0, codes(2))
    call e04rhf(handle, huge(1), lower, upper, codes(3))
    x = ieee_value(x, ieee_quiet_nan)
    call e04jdf(handle, on_handle, e04jdu, 2, x, rinfo, stats, iuser, ruser, c_loc(shift), codes(4))
    call e04rzf(handle, codes(5))
    call e04zmf(stale, 'Print Level = 1', codes(6))
    call e04zmf(c_loc(shift), 'Print Level = 1', codes(7))
    print '(*(i0,:,1x))', codes
    unit = 6
    call x04aaf(1, unit)
    ifail = -1
    call e05jaf(2, comm, 10, ifail)
    print '(a,i0)', 'soft ', ifail
    ifail = 0
    call e05jaf(2, comm, 10, ifail)
    print '(a)', 'not reached'
  end subroutine

  subroutine threads
    real(wp) :: together(8, 12), alone(8, 12)
    integer :: k
    !$omp parallel do num_threads(4) schedule(static, 1)
    do k = 1, 12
      together(:, k) = [polish(k/10.0_wp), by_reverse(k/10.0_wp)]
    end do
    do k = 1, 12
      alone(:, k) = [polish(k/10.0_wp), by_reverse(k/10.0_wp)]
    end do
    print row, 'together:', together
    print row, 'alone:', alone
  end subroutine
end program
