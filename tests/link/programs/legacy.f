C     Fortran 77, as programs for NAG's older optimizers are written:
C     no module, COMMON blocks, global FUNCT1 and LSFUN1, workspaces of
C     the least size, and IFAIL = 0. Unused elements hold 777.
      PROGRAM LEGACY
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      INTEGER X02BBF, X02BHF, X02BJF, X02BKF, X02BLF
      DIMENSION V(8)
      V(8) = X05BAF()
      CALL BOXED
      CALL SIMPLX
      CALL LINE
      CALL EASY
      CALL FULL
      CALL SQP
      V(1) = X01AAF(DUMMY)
      V(2) = X02AKF()
      V(3) = X02BBF(DUMMY)
      V(4) = X02BHF()
      V(5) = X02BJF()
      V(6) = X02BKF()
      V(7) = X02BLF()
      V(8) = X05BAF() - V(8)
      CALL SHOW('constants', 8, V)
      END

      SUBROUTINE SHOW(LABEL, N, V)
      CHARACTER*(*) LABEL
      DOUBLE PRECISION V(*)
      WRITE (6,'(2A,500(1X,1PE24.16E3))') LABEL, ':', (V(I), I=1,N)
      END

      SUBROUTINE SHOWI(LABEL, N, K)
      CHARACTER*(*) LABEL
      INTEGER K(*)
      WRITE (6,'(2A,500(1X,I8))') LABEL, ':', (K(I), I=1,N)
      END

      SUBROUTINE SHOW1(LABEL, VALUE)
      CHARACTER*(*) LABEL
      DOUBLE PRECISION VALUE, V(1)
      V(1) = VALUE
      CALL SHOW(LABEL, 1, V)
      END

      SUBROUTINE FILL(N, V)
      DOUBLE PRECISION V(N)
      DO 10 I = 1, N
         V(I) = 777
   10 CONTINUE
      END

      SUBROUTINE BOXED
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      PARAMETER (N=4, LIW=N+2, LW=N*(N-1)/2+12*N)
      DIMENSION BL(N), BU(N), X(N), Y(N), W(LW+1), IW(LIW+1), IU(1)
      DIMENSION RU(1)
      EXTERNAL POWELL
      DATA BL /1D0, -2D0, -1D6, 1D0/, BU /3D0, 0D0, 1D6, 3D0/
      DATA X, Y /3D0, -1D0, 0D0, 1D0, 3D0, -1D0, 0D0, 1D0/
      CALL FILL(LW+1, W)
      IW(LIW+1) = 777
      IFAIL = 0
      CALL E04JAF(N, 0, BL, BU, X, F, IW, LIW, W, LW, IFAIL)
      CALL SHOW1('e04jaf', F)
      CALL SHOW('e04jaf', N, X)
      RU(1) = 10
      CALL E04JYF(N, 0, POWELL, BL, BU, Y, F, IW, LIW, W, LW, IU, RU,
     +            IFAIL)
      CALL SHOW1('e04jyf', F)
      CALL SHOW('e04jyf', N, Y)
      CALL SHOWI('e04jyf_iw', N+1, IW)
      CALL SHOW('e04jyf_w', N+1, W)
C     With IBOUND = 3 only the first pair of bounds is set.
      CALL FILL(N, BL)
      BL(1) = 0.5D0
      CALL E04JAF(N, 3, BL, BU, X, F, IW, LIW, W, LW, IFAIL)
      CALL SHOW('shared_bounds', N, BL)
      CALL SHOW('shared_bounds', N, BU)
      CALL SHOW('shared_x', N, X)
      CALL SHOW1('guards', W(LW+1))
      CALL SHOWI('guards', 1, IW(LIW+1))
      END

      SUBROUTINE POWELL(N, X, F, IU, RU)
      DOUBLE PRECISION X(N), F, RU(*)
      INTEGER IU(*)
      F = (X(1)+RU(1)*X(2))**2 + 5*(X(3)-X(4))**2 + (X(2)-2*X(3))**4
     +    + RU(1)*(X(1)-X(4))**4
      END

      SUBROUTINE FUNCT1(N, X, F)
      DOUBLE PRECISION X(N), F, RU(1)
      INTEGER IU(1)
      RU(1) = 10
      CALL POWELL(N, X, F, IU, RU)
      END

      SUBROUTINE SIMPLX
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION X(2), Y(2), W(2), W5(3), W6(3,2), IU(1), RU(1)
      EXTERNAL BOWL, WATCH, BOWLA, WATCHA
      DATA X, Y /-1D0, 1D0, -1D0, 1D0/, IU /0/, RU /3D0/
      TOL = SQRT(X02AJF())
      IFAIL = 0
      CALL E04CCF(2, X, F, TOL, 3, W, W, W, W, W5, W6, BOWL, WATCH, 100,
     +            IFAIL)
      CALL SHOW1('e04ccf', F)
      CALL SHOW('e04ccf', 2, X)
      CALL E04CCA(2, Y, F, TOL, 3, W, W, W, W, W5, W6, BOWLA, WATCHA,
     +            100, IU, RU, IFAIL)
      CALL SHOW1('e04cca', F - RU(1))
      CALL SHOW('e04cca', 2, Y)
      CALL SHOWI('e04cca_reports', 1, IU)
      END

      SUBROUTINE BOWL(N, X, F)
      DOUBLE PRECISION X(N), F
      F = EXP(X(1))*(4*X(1)*(X(1)+X(2)) + 2*X(2)*(X(2)+1) + 1)
      END

      SUBROUTINE BOWLA(N, X, F, IU, RU)
      DOUBLE PRECISION X(N), F, RU(*)
      INTEGER IU(*)
      CALL BOWL(N, X, F)
      F = F + RU(1)
      END

      SUBROUTINE WATCH(FMIN, FMAX, SIM, N, N1, NCALL)
      DOUBLE PRECISION FMIN, FMAX, SIM(N1,N)
      CALL SHOW1('e04ccf_monit', FMIN)
      CALL SHOW1('e04ccf_monit', FMAX)
      CALL SHOW('e04ccf_monit', N1*N, SIM)
      END

      SUBROUTINE WATCHA(FMIN, FMAX, SIM, N, N1, NCALL, IU, RU)
      DOUBLE PRECISION FMIN, FMAX, SIM(N1,N), RU(*)
      INTEGER IU(*)
      IU(1) = IU(1) + 1
      END

      SUBROUTINE LINE
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DIMENSION V(7), IU(1), RU(1)
      COMMON /TALLY/ NCALLS
      EXTERNAL SINC, SLOPE
      DATA V /0D0, 3.5D0, 5D0, 4*0D0/
      NCALLS = 0
      MAXCAL = 30
      IFAIL = 0
C     One variable serves as both tolerances.
      CALL E04ABF(SINC, V(1), V(1), V(2), V(3), MAXCAL, V(4), V(5),
     +            IFAIL)
      V(6) = MAXCAL
      V(7) = NCALLS
      CALL SHOW('e04abf', 7, V)
C     The tolerances are constants, and the minimum is at an end.
      V(1) = -1
      V(2) = 2
      RU(1) = -3
      MAXCAL = 30
      CALL E04ABA(SLOPE, 1D-7, 1D-7, V(1), V(2), MAXCAL, V(3), V(4), IU,
     +            RU, IFAIL)
      CALL SHOW('e04aba', 4, V)
      END

      SUBROUTINE SINC(X, F)
      DOUBLE PRECISION X, F
      COMMON /TALLY/ NCALLS
      NCALLS = NCALLS + 1
      F = SIN(X)/X
      END

      SUBROUTINE SLOPE(X, F, IU, RU)
      DOUBLE PRECISION X, F, RU(*)
      INTEGER IU(*)
      F = EXP(RU(1)*X)
      END

      SUBROUTINE LSFUN1(M, N, X, R)
      DOUBLE PRECISION X(N), R(M), Y(15)
      DATA Y /.14D0, .18D0, .22D0, .25D0, .29D0, .32D0, .35D0, .39D0,
     +     .37D0, .58D0, .73D0, .96D0, 1.34D0, 2.10D0, 4.39D0/
      DO 10 I = 1, M
         R(I) = X(1) + I/(X(2)*(16-I) + X(3)*MIN(I,16-I)) - Y(I)
   10 CONTINUE
      END

      SUBROUTINE BARD(M, N, X, R, IU, RU)
      DOUBLE PRECISION X(N), R(M), RU(*)
      INTEGER IU(*)
      CALL LSFUN1(M, N, X, R)
      END

      SUBROUTINE EASY
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      PARAMETER (M=15, N=3, LW=7*N+N*N+2*M*N+3*M+N*(N-1)/2)
      PARAMETER (NS=6*N+2*M+M*N+1+N*(N-1)/2, NV=NS+N)
      DIMENSION X(N), Y(N), W(LW+1), IW(1), CJ(N)
      EXTERNAL BARD
      DATA X, Y /.5D0, 1D0, 1.5D0, .5D0, 1D0, 1.5D0/
      CALL FILL(LW+1, W)
      IFAIL = 0
      CALL E04FDF(M, N, X, F, IW, 1, W, LW, IFAIL)
      CALL SHOW1('e04fdf', F)
      CALL SHOW('e04fdf', N, X)
      CALL SHOW('e04fdf', N+N*N, W(NS))
      CALL E04YCF(0, M, N, F, W(NS), W(NV), N, CJ, W, IFAIL)
      CALL SHOW('variances', N, CJ)
      CALL E04YCF(2, M, N, F, W(NS), W(NV), N, CJ, W, IFAIL)
      CALL SHOW('column', N, CJ)
      CALL FILL(LW+1, W)
      CALL E04FYF(M, N, BARD, Y, F, W, LW, IW, W, IFAIL)
      CALL SHOW1('e04fyf', F)
      CALL SHOW('e04fyf', N, Y)
      CALL SHOW('e04fyf', N+N*N, W(NS))
      CALL E04YCF(-1, M, N, F, W(NS), W(NV), N, W, W, IFAIL)
      CALL SHOW('covariance', N*N, W(NV))
      CALL SHOW1('guards', W(LW+1))
      END

C     The callbacks keep their counts beyond the least workspace.
      SUBROUTINE FULL
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      PARAMETER (M=15, N=3, LW=6*N+M*N+2*M+N*(N-1)/2)
      DIMENSION X(N), Y(N), R(M), FJAC(M+1,N), S(N), V(N+1,N), W(LW+1)
      DIMENSION IW(2)
      EXTERNAL LSQFUN, LSQMON, E04FDZ
      DATA X, Y /.5D0, 1D0, 1.5D0, .5D0, 1D0, 1.5D0/, IW /0, 0/
      CALL FILL((M+1)*N, FJAC)
      CALL FILL((N+1)*N, V)
      W(LW+1) = 1200
      XTOL = 10*SQRT(X02AJF())
      IFAIL = 0
      CALL E04FCF(M, N, LSQFUN, LSQMON, 1, 1200, .5D0, XTOL, 1D1, X, F,
     +     R, FJAC, M+1, S, V, N+1, NITER, NF, IW, 2, W, LW+1, IFAIL)
      CALL SHOW1('e04fcf', F)
      CALL SHOW('e04fcf', N, X)
      CALL SHOW('e04fcf', N, S)
      CALL SHOW('e04fcf_v', (N+1)*N, V)
      CALL SHOW('e04fcf_fvec', M, R)
      CALL SHOW('e04fcf_fjac', (M+1)*N, FJAC)
      WRITE (6,'(A,3I8)') 'e04fcf_counts:', NITER, NF, IW(2)
      IW(2) = 0
      W(LW+1) = 6
      IFAIL = 1
      CALL E04FCF(M, N, LSQFUN, E04FDZ, -1, 1200, .5D0, XTOL, 1D1, Y, F,
     +     R, FJAC, M+1, S, V, N+1, NITER, NF, IW, 2, W, LW+1, IFAIL)
      WRITE (6,'(A,2I8)') 'e04fcf_stopped:', IFAIL, IW(2)
      END

      SUBROUTINE LSQFUN(IFLAG, M, N, X, R, IW, LIW, W, LW)
      DOUBLE PRECISION X(N), R(M), W(LW)
      INTEGER IW(LIW)
      CALL LSFUN1(M, N, X, R)
      IW(LIW) = IW(LIW) + 1
      IF (IW(LIW) .GE. W(LW)) IFLAG = -7
      END

      SUBROUTINE LSQMON(M, N, X, R, FJAC, LD, S, IGRADE, NITER, NF, IW,
     +                  LIW, W, LW)
      DOUBLE PRECISION X(N), R(M), FJAC(LD,N), S(N), W(LW)
      INTEGER IW(LIW)
      CALL SHOWI('lsqmon', 1, IW(LIW))
      CALL SHOW1('lsqmon', DBLE(NF))
      CALL SHOW('lsqmon', N, X)
      CALL SHOW('lsqmon', N, S)
      CALL SHOW('lsqmon', M, R)
      DO 10 J = 1, N
         CALL SHOW('lsqmon', M, FJAC(1,J))
   10 CONTINUE
      END

C     Problem 71 of Hock and Schittkowski, without and with derivatives
      SUBROUTINE SQP
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      PARAMETER (N=4, LIW=17, LW=185)
      DIMENSION A(2,N), BL(7), BU(7), IS(7), C(2), CJAC(3,N), CL(7)
      DIMENSION G(N), R(N,N), X(N), IW(LIW+1), W(LW+1), IU(2), RU(1)
      EXTERNAL CONFUN, OBJFUN
      DATA A /1D0, 777D0, 1D0, 777D0, 1D0, 777D0, 1D0, 777D0/
      DATA BL /4*1D0, 2*-1D25, 25D0/, BU /4*5D0, 20D0, 40D0, 1D25/
      CALL FILL(3*N, CJAC)
      W(LW+1) = 777
      IW(LIW+1) = 777
      CALL E04UEF('Nolist')
      CALL E04UEF('Der Lev = 0')
      CALL E04UEF('Major Print Level 0')
      DO 20 LEVEL = 0, 3, 3
         X(1) = 1
         X(2) = 5
         X(3) = 5
         X(4) = 1
         IU(1) = LEVEL
         IU(2) = 0
         IFAIL = 0
         CALL E04UCF(N, 1, 2, 2, 3, N, A, BL, BU, CONFUN, OBJFUN, ITER,
     +        IS, C, CJAC, CL, F, G, R, X, IW, LIW, W, LW, IU, RU,
     +        IFAIL)
         CALL SHOW1('e04ucf', F)
         CALL SHOW('e04ucf', N, X)
         CALL SHOW('e04ucf', 2, C)
         CALL SHOW('e04ucf', N, G)
         CALL SHOW('e04ucf', 3*N, CJAC)
         CALL SHOW('e04ucf', 7, CL)
         CALL SHOWI('e04ucf', 7, IS)
         CALL SHOWI('e04ucf', 1, IU(2))
         IF (LEVEL .EQ. 3) GO TO 20
         OPEN (12, STATUS='SCRATCH')
         WRITE (12,'(A)') 'Begin', ' Derivative Level = 3',
     +        ' Print Level = 1', 'End'
         REWIND (12)
         CALL E04UDF(12, INFORM)
         WRITE (6,'(A,I8)') 'e04udf:', INFORM
   20 CONTINUE
      CALL SHOW1('guards', W(LW+1))
      CALL SHOWI('guards', 1, IW(LIW+1))
      END

C     IU(2) counts the calls that such a program does not expect.
      SUBROUTINE OBJFUN(MODE, N, X, F, G, NSTATE, IU, RU)
      DOUBLE PRECISION X(N), F, G(N), RU(*)
      INTEGER IU(*)
      IF (IU(1) .EQ. 3 .AND. MODE .NE. 2) IU(2) = IU(2) + 1
      IF (MIN(X(1),X(2),X(3),X(4)) .LT. 1) IU(2) = IU(2) + 1
      IF (MAX(X(1),X(2),X(3),X(4)) .GT. 5) IU(2) = IU(2) + 1
      IF (MODE .NE. 1) F = X(1)*X(4)*(X(1)+X(2)+X(3)) + X(3)
      IF (MODE .EQ. 0 .OR. IU(1) .EQ. 0) RETURN
      G(1) = X(4)*(2*X(1)+X(2)+X(3))
      G(2) = X(1)*X(4)
      G(3) = X(1)*X(4) + 1
      G(4) = X(1)*(X(1)+X(2)+X(3))
      END

      SUBROUTINE CONFUN(MODE, NC, N, LD, NEED, X, C, CJAC, NSTATE, IU,
     +                  RU)
      DOUBLE PRECISION X(N), C(NC), CJAC(LD,N), RU(*), P
      INTEGER NEED(NC), IU(*)
      P = X(1)*X(2)*X(3)*X(4)
      IF (NEED(1) .GT. 0) C(1) = X(1)**2 + X(2)**2 + X(3)**2 + X(4)**2
      IF (NEED(2) .GT. 0) C(2) = P
      IF (MODE .EQ. 0 .OR. IU(1) .EQ. 0) RETURN
      DO 10 J = 1, N
         CJAC(1,J) = 2*X(J)
         CJAC(2,J) = P/X(J)
   10 CONTINUE
      END
