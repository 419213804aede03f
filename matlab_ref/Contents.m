% rostapy reference code for MATLAB and Octave
%
% This is the rostapy project's own reference, a second opinion on its Python
% package. The methods with 2D level-set tests follow T. Mitchell, "Computing the
% Kreiss Constant of a Matrix", SIAM J. Matrix Anal. Appl. 41(4), 2020 ("the
% paper" in the help texts). The default method, 'bracket', is this project's own.
% It is not the code of the paper's author, nor part of ROSTAPACK.
% It needs no toolbox, uses dense matrices, and puts clarity before speed.
%
% Solvers
%   kreissConstant                     - The Kreiss constant, with bounds
%   kreissSystemNorm                   - The same with inputs and outputs
%   distanceToUncontrollability        - The distance to an uncontrollable pair
%   specValSet                         - Spectral value set abscissa or radius
%   stabilityRadius                    - Complex stability radius, H-infinity norm
%   transientGrowth                    - The peak of norm(expm(t*A)) or norm(A^k)
%
% Layers below kreissConstant
%   levelSetTest                       - One 2D level-set test
%   lineCrossings                      - One 1D level-set test
%   kreissObjective                    - The objective, its gradient and Hessian
%
% Options
%   kreissConstantOptions              - Options of kreissConstant
%   kreissSystemNormOptions            - Options of kreissSystemNorm
%   distanceToUncontrollabilityOptions - Options of distanceToUncontrollability
%   specValSetOptions                  - Options of specValSet
%   stabilityRadiusOptions             - Options of stabilityRadius
%   transientGrowthOptions             - Options of transientGrowth
%   levelSetTestOptions                - Options of levelSetTest
