! Global searches from several random lists on one COMM. E04JCF then polishes the best result.
module model
  use nag_library, only: nag_wp
  implicit none
contains
  pure real(nag_wp) function camel(x)
    real(nag_wp), intent(in) :: x(2)
    real(nag_wp) :: a, b
    a = x(1)**2
    b = x(2)**2
    camel = (4 - 2.1_nag_wp*a + a*a/3)*a + x(1)*x(2) + (4*b - 4)*b + x(1)/8
  end function camel

  subroutine global_objective(n, x, f, nstate, iuser, ruser, inform)
    integer, intent(in) :: n, nstate
    real(nag_wp), intent(in) :: x(n)
    real(nag_wp), intent(out) :: f
    integer, intent(inout) :: iuser(*)
    real(nag_wp), intent(inout) :: ruser(*)
    integer, intent(out) :: inform
    f = camel(x)
    inform = 0
  end subroutine global_objective

  subroutine local_objective(n, x, f, iuser, ruser, inform)
    integer, intent(in) :: n
    real(nag_wp), intent(in) :: x(n)
    real(nag_wp), intent(out) :: f
    integer, intent(inout) :: iuser(*)
    real(nag_wp), intent(inout) :: ruser(*)
    integer, intent(out) :: inform
    f = camel(x)
    inform = 0
  end subroutine local_objective
end module model

program restarts
  use nag_library, only: e04jcf, e04jcp, e05jaf, e05jbf, e05jbk, e05jdf, nag_wp
  use model
  implicit none
  integer, parameter :: n = 2, sdlist = 10, lcomm = 200
  real(nag_wp) :: bl(n) = [-3, -2], bu(n) = [3, 2]
  real(nag_wp) :: list(n, sdlist), comm(lcomm), x(n), best(n), ruser(1), obj, least
  integer :: numpts(n), initpt(n), iuser(1), ifail, nf, attempt

  ifail = 0
  call e05jaf(0, comm, lcomm, ifail)
  call e05jdf('Local Searches = Off', comm, lcomm, ifail)
  least = huge(least)
  do attempt = 1, 8
    ifail = 1
    call e05jbf(n, global_objective, 0, 4, bl, bu, sdlist, list, numpts, initpt, e05jbk, &
                x, obj, comm, lcomm, iuser, ruser, ifail)
    print '(a,f16.12,a,f10.6)', 'The list starts at', list(1, 1), ' and gives', obj
    if (obj < least) then
      least = obj
      best = x
    end if
  end do

  ifail = -1
  call e04jcf(local_objective, n, 2*n + 1, best, bl, bu, 0.1_nag_wp, 1e-8_nag_wp, e04jcp, 500, &
              obj, nf, iuser, ruser, ifail)
  print '(a,f10.6,a,2f8.4)', 'Polished:', obj, ' at', best
end program restarts
