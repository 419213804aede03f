function [points, info] = levelSetTest(A, gamma, eta, varargin)
%LEVELSETTEST  One 2D level-set test of the paper.
%   points = levelSetTest(A,gamma,eta)
%   [points,info] = levelSetTest(A,gamma,eta,opts)
%
%   For a strictly stable A, 0 < gamma < 1 and eta > 0, the test looks for
%   lines that hold a pair of points on the gamma-level set of g, the
%   reciprocal of the function whose supremum is K. The pairs are
%
%     fixed                 z and z + eta*exp(i*orientation)
%     variable, horizontal  (x,y) and (x + x*eta/(1 + gamma), y)
%     variable, vertical    (x,y) and (x, y + x*eta)
%     fixed, discrete       (r,theta) and (r + eta, theta)
%     variable, discrete    (r,theta) and (r + (r - 1)*eta/(1 + gamma), theta)
%
%   points is a column of points z with g(z) <= gamma, on or between those
%   lines, lowest first. info has the fields
%     eigenvalues  the sorted real eigenvalues x > 0, or r > 1, of the large
%                  pencil, but for those that rounding cannot tell from 0 or Inf
%     levels       g at each point
%     upper        1/(gamma - eta/2), the bound on K that an empty
%                  variable-distance test proves; otherwise Inf
%     halt_status  1, or 2 with a warning if an empty test cannot be trusted
%     message, eig_count, svd_count
%
%   Example
%     [points,info] = levelSetTest([-1 10; 0 -1], 0.38, 0.01);   % K < info.upper
%
%   See also levelSetTestOptions, kreissConstant, lineCrossings.

narginchk(3, 4);
caller = 'levelSetTest';
opts = levelSetTestOptions(varargin{:});
guard = beginCall(); %#ok<NASGU>
problem = makeProblem(standardForm(caller, A, opts), opts.discrete_time);
gamma = checkValue(caller, 'badGamma', 'gamma', gamma, 'fraction');
eta = checkValue(caller, 'badEta', 'eta', eta, 'positive');
spectrum = classifySpectrum(problem);
if ~isempty(spectrum.unbounded) || ~isempty(spectrum.boundary)
    fail(caller, 'notStrictlyStable', ['the test needs a strictly stable matrix. Check ' ...
        'opts.discrete_time, or call kreissConstant with method ''bracket''.']);
end
pairs = preparePairs(caller, problem, opts, strcmp(opts.pairs, 'fixed'));
if pairs.fixed
    eta = eta / problem.scale;
end

[found, levels, eigenvalues] = pairTest(problem, pairs, gamma, eta);
[levels, order] = sort(levels(:));
points = problem.scale * toPlane(problem, found(:, order)).';
info = verdict(problem, pairs, gamma, eta, numel(points));
info.eigenvalues = realEigenvalues(problem, eigenvalues);
info.levels = levels;
counts = tally();
info.eig_count = counts.eig_count;
info.svd_count = counts.svd_count;
end

function info = verdict(problem, pairs, gamma, eta, count)
[loss, trusted_eta] = pairGuarantee(problem, pairs, gamma);
info = struct('upper', Inf, 'halt_status', 1, 'message', sprintf('Found %d points.', count));
if count == 0 && eta < trusted_eta
    info.halt_status = 2;
    info.message = ['Found no points, which proves nothing: at this eta rounding can ' ...
        'hide them, or A is singular in discrete time.'];
    warning('rostapy:levelSetTest:notConverged', 'levelSetTest: %s', info.message);
elseif count == 0 && ~pairs.fixed
    info.upper = 1 / max(0, gamma - loss * eta);
end
end

function x = realEigenvalues(problem, t)
% Real eigenvalues are often double, and rounding splits those by about sqrt(eps).
axis_tolerance = 1e-6;
t = real(t(abs(imag(t)) <= axis_tolerance * real(t)));
t = t(t > sqrt(eps) * problem.size & t < problem.size / sqrt(eps));
x = problem.discrete + problem.scale * sort(t(:));
end
