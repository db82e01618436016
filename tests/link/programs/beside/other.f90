! Stands for another NAG library: its module, routines that we have too, and one that we lack.
module nag_library
  integer, parameter :: nag_wp = kind(1d0)
  external :: e04abf, e04raf, e04uef, e04wbf, e05saf, x04aaf, x04abf
end module nag_library

subroutine e04abf
  print '(a)', 'other e04abf'
end subroutine e04abf

subroutine e04raf
  print '(a)', 'other e04raf'
end subroutine e04raf

subroutine e04wbf(rname, cwsav, lcwsav, lwsav, llwsav, iwsav, liwsav, rwsav, lrwsav, ifail)
  character(*) :: rname, cwsav(*)
  print '(2a,1x,i0)', 'other e04wbf ', rname, len(cwsav)
end subroutine e04wbf

subroutine e05saf
  call e04abf
end subroutine e05saf

subroutine x04aaf(iflag, nerr)
  integer, save :: unit = 6
  if (iflag == 1) unit = nerr
  nerr = unit
end subroutine x04aaf

subroutine x04abf(iflag, nadv)
  integer, save :: unit = 6
  if (iflag == 1) unit = nadv
  nadv = unit
end subroutine x04abf
