C     The peaks function, as OBJFUN of E05JBF. IUSER(1) counts the calls.
      SUBROUTINE OBJFUN(N, X, F, NSTATE, IUSER, RUSER, INFORM)
      INTEGER N, NSTATE, IUSER(*), INFORM
      DOUBLE PRECISION X(N), F, RUSER(*)
      DOUBLE PRECISION A, B
      IF (NSTATE .EQ. 1) IUSER(1) = 0
      IUSER(1) = IUSER(1) + 1
      A = X(1)
      B = X(2)
      F = 3*(1 - A)**2*EXP(-A**2 - (B + 1)**2)
     +    - 10*(A/5 - A**3 - B**5)*EXP(-A**2 - B**2)
     +    - EXP(-(A + 1)**2 - B**2)/3
      INFORM = 0
      END
