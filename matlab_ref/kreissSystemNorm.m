function [K, z, info] = kreissSystemNorm(A, B, C, varargin)
%KREISSSYSTEMNORM  The Kreiss system norm of Apkarian and Noll, with bounds.
%   K = kreissSystemNorm(A,B,C)
%   [K,z,info] = kreissSystemNorm(A,B,C,opts)
%
%   K is the supremum of t*norm(C*inv(z*E - A)*B) over t > 0, where t is
%   real(z), or abs(z) - 1 in discrete time, and z is where it is reached. For
%   a real system, imag(z) >= 0.
%
%   If K is the limit at infinity, norm(C*inv(E)*B), then z = Inf. If it is the
%   limit at a boundary eigenvalue, z is that eigenvalue. If A is unstable or has
%   a defective eigenvalue on the boundary, K = Inf and z is that eigenvalue,
%   even if B or C hides it.
%
%   The method computes H-infinity norms on vertical lines, or on circles, from
%   Hamiltonian or symplectic eigenvalues, and bounds the gaps between them by
%   Hadamard's three-lines theorem.
%
%   info has the fields of kreissConstant. Here forcing is an input and response
%   an output, the leading singular vectors of the transfer function at z.
%
%   Example
%     K = kreissSystemNorm([-1 1; 0 -2], [0; 1], [1 0])     % 3 - 2*sqrt(2)
%
%   See also kreissSystemNormOptions, kreissConstant.

narginchk(3, 4);
caller = 'kreissSystemNorm';
opts = kreissSystemNormOptions(varargin{:});
opts.method = 'bracket';
guard = beginCall(); %#ok<NASGU>
run = startRun(caller, opts);
problem = systemProblem(caller, A, B, C, opts);
warm = warmStart(caller, problem, opts);

spectrum = classifySpectrum(problem);
run.assumes = spectrum.assumes;
if ~isempty(spectrum.unbounded)
    run = settle(run, spectrum.unbounded, 0, -1, explainUnbounded(caller, problem, spectrum));
elseif isZero(problem)
    run = settle(run, [Inf; 0], Inf, 1, 'The transfer function is zero.');
else
    run = systemBracket(run, problem, spectrum, warm);
end
[K, z, info] = finishRun(run, problem);
info.risk = 0;
info.verified = false;
[info.forcing, info.response] = optimalVectors(problem, spectrum, z, problem.B, problem.C);
end

function problem = systemProblem(caller, A, B, C, opts)
% Neither the units of time nor those of the states change K, so both are balanced.
A = checkSquare(caller, A, opts.max_order);
n = size(A, 1);
E = checkMass(caller, opts.E, n);
[T, A] = balance(E \ A, 'noperm');
B = T \ (E \ checkMatrix(caller, 'B', B, n, NaN));
C = checkMatrix(caller, 'C', C, NaN, n) * T;
ratio = 1;
if any(B(:)) && any(C(:))
    ratio = 2^round((log2(norm(C)) - log2(norm(B))) / 2);
end
problem = makeProblem(A, opts.discrete_time);
problem.B = B * ratio;
problem.C = C / ratio;
problem.size = max(problem.size, norm(problem.A));
problem.real = problem.real && isreal(B) && isreal(C);
end

function zero = isZero(problem)
% By the Cayley-Hamilton theorem the first n Markov parameters decide.
states = problem.B;
for k = 1:size(problem.A, 1)
    zero = ~any(any(problem.C * states));
    if ~zero
        return
    end
    states = problem.A * states;
end
end
