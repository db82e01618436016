C     Fixed form, with no module: E05JBF on the six-hump camel function.
      PROGRAM CAMEL
      INTEGER N, SDLIST, LCOMM
      PARAMETER (N=2, SDLIST=3, LCOMM=100)
      DOUBLE PRECISION BL(N), BU(N), LIST(N,SDLIST), X(N), COMM(LCOMM),
     +                 RUSER(1), OBJ, TILT
      INTEGER NUMPTS(N), INITPT(N), IUSER(1), IFAIL, NCALLS
      COMMON /MODEL/ TILT, NCALLS
      EXTERNAL OBJFUN, E05JBK
      DATA BL /-3.0D0, -2.0D0/, BU /3.0D0, 2.0D0/
C
      TILT = 0.125D0
      NCALLS = 0
      IFAIL = 0
      CALL E05JAF(N, COMM, LCOMM, IFAIL)
      CALL E05JDF('Function Evaluations Limit = 2000', COMM, LCOMM,
     +            IFAIL)
      CALL E05JBF(N, OBJFUN, 0, 0, BL, BU, SDLIST, LIST, NUMPTS, INITPT,
     +            E05JBK, X, OBJ, COMM, LCOMM, IUSER, RUSER, IFAIL)
      WRITE (*,10) OBJ, X, NCALLS
   10 FORMAT ('Minimum', F21.17, ' at', 2F21.17, ' after', I5, ' calls')
      END
C
      SUBROUTINE OBJFUN(N, X, F, NSTATE, IUSER, RUSER, INFORM)
      INTEGER N, NSTATE, IUSER(*), INFORM, NCALLS
      DOUBLE PRECISION X(N), F, RUSER(*), TILT, A, B
      COMMON /MODEL/ TILT, NCALLS
      NCALLS = NCALLS + 1
      A = X(1)*X(1)
      B = X(2)*X(2)
      F = ((4 - 2.1D0*A) + (A*A)/3)*A + X(1)*X(2)
      F = (F + (4*B - 4)*B) + TILT*X(1)
      INFORM = 0
      END
