! Reading and writing for the library. Only code from the program's own compiler knows its units.
!
! TEXT(1:LENGTH) is a record or a file's name. STATUS is as in bridge.h, and after a failure MESSAGE
! holds the reason. RECURSIVE keeps threads from sharing variables.

module pynagdfo_units
  use, intrinsic :: iso_c_binding, only: c_char, c_int32_t
  implicit none
  private
  public :: keep_units, write_record, read_record, open_unit, close_unit

  integer, parameter :: message_length = 256
  integer(c_int32_t), parameter :: done = 0, failed = 1, more_to_read = 2, end_of_file = 3

contains

  ! The linker is told to look for this name, so that it takes this file from a static archive too.
  subroutine keep_units() bind(c, name='pynagdfo_keep_units')
  end subroutine keep_units

  recursive subroutine conclude(iostat, reason, status, message)
    integer, intent(in) :: iostat
    character(message_length), intent(in) :: reason
    integer(c_int32_t), intent(out) :: status
    character(kind=c_char), intent(out) :: message(message_length)

    status = merge(done, failed, iostat == 0)
    if (iostat /= 0) message = transfer(reason, message)
  end subroutine conclude

  ! MODE 0 only checks that the unit can be written.
  recursive subroutine write_record(unit, mode, text, length, status, message) &
      bind(c, name='pynagdfo_write_record')
    integer(c_int32_t), intent(in) :: unit, mode, length
    character(kind=c_char), intent(in) :: text(*)
    integer(c_int32_t), intent(out) :: status
    character(kind=c_char), intent(out) :: message(message_length)
    character(message_length) :: reason
    character(length) :: record
    character(9) :: writable
    logical :: opened
    integer :: iostat

    inquire (unit, opened=opened, write=writable, iostat=iostat, iomsg=reason)
    if (iostat == 0 .and. opened .and. writable == 'NO') then
      iostat = 1
      reason = 'it is not open for writing'
    end if
    if (iostat == 0 .and. mode /= 0) then
      record = ''
      if (length > 0) record = transfer(text(1:length), record)
      write (unit, '(a)', iostat=iostat, iomsg=reason) record
      if (iostat == 0) flush (unit, iostat=iostat, iomsg=reason)
    end if
    call conclude(iostat, reason, status, message)
  end subroutine write_record

  ! Reads up to LENGTH characters of the present record, and says in LENGTH how many there were.
  recursive subroutine read_record(unit, text, length, status, message) &
      bind(c, name='pynagdfo_read_record')
    integer(c_int32_t), intent(in) :: unit
    character(kind=c_char), intent(out) :: text(*)
    integer(c_int32_t), intent(inout) :: length
    integer(c_int32_t), intent(out) :: status
    character(kind=c_char), intent(out) :: message(message_length)
    character(message_length) :: reason, piece
    logical :: readable
    integer :: iostat, count

    count = 0
    inquire (unit, opened=readable, iostat=iostat, iomsg=reason)
    if (iostat == 0 .and. .not. readable) then
      ! READ would open this file, and create it if there is none.
      write (piece, '(a,i0)') 'fort.', unit
      inquire (file=piece, exist=readable)
      iostat = merge(0, 1, readable)
      reason = 'the program has not opened that unit'
    end if
    if (iostat == 0) then
      read (unit, '(a)', advance='no', pad='yes', size=count, iostat=iostat, iomsg=reason) &
          piece(1:min(length, message_length))
      text(1:count) = transfer(piece, text(1:count), count)
    end if
    length = count
    call conclude(max(iostat, 0), reason, status, message)
    if (iostat == 0) status = more_to_read
    if (is_iostat_end(iostat)) status = end_of_file
  end subroutine read_record

  ! MODE 0 reads, 1 writes and 2 appends.
  recursive subroutine open_unit(unit, mode, text, length, status, message) &
      bind(c, name='pynagdfo_open_unit')
    integer(c_int32_t), intent(in) :: unit, mode, length
    character(kind=c_char), intent(in) :: text(*)
    integer(c_int32_t), intent(out) :: status
    character(kind=c_char), intent(out) :: message(message_length)
    character(message_length) :: reason
    character(length) :: path
    integer :: iostat

    path = ''
    if (length > 0) path = transfer(text(1:length), path)
    if (mode == 0) then
      open (unit, file=path, status='old', action='read', iostat=iostat, iomsg=reason)
    else
      open (unit, file=path, position=merge('rewind', 'append', mode == 1), &
          iostat=iostat, iomsg=reason)
    end if
    call conclude(iostat, reason, status, message)
  end subroutine open_unit

  recursive subroutine close_unit(unit, status, message) bind(c, name='pynagdfo_close_unit')
    integer(c_int32_t), intent(in) :: unit
    integer(c_int32_t), intent(out) :: status
    character(kind=c_char), intent(out) :: message(message_length)
    character(message_length) :: reason
    integer :: iostat

    close (unit, iostat=iostat, iomsg=reason)
    call conclude(iostat, reason, status, message)
  end subroutine close_unit

end module pynagdfo_units
