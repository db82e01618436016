! Uses a unit and FUNCT1, both of which the library must find in this code and not in its host.
subroutine run() bind(c)
  double precision :: bl(1), bu(1), x(1) = 0, f, w(13)
  integer :: iw(3), ifail = 0
  open (20, file='unit.txt')
  write (20, '(a)') 'before'
  call x04baf(20, 'library')
  call e04jaf(1, 1, bl, bu, x, f, iw, 3, w, 13, ifail)
  write (20, '(f5.3)') x
  close (20)
end subroutine run

subroutine funct1(n, x, f)
  double precision :: x(n), f
  f = (x(1) - 2)**2
end subroutine funct1
