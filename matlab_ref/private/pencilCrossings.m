function [near, every] = pencilCrossings(M, N, discrete_time)
%PENCILCROSSINGS  Where a structured pencil may meet the imaginary axis or unit circle.
%   [near,every] = pencilCrossings(M,N,discrete_time)
%
%   M is Hamiltonian (N is then not used), or M - lambda*N is symplectic. near
%   holds the sorted imaginary parts, or angles, of the eigenvalues that may be
%   on the curve, and every those of all the eigenvalues.
%
%   An eigenvalue off the curve has a partner at its mirror image. One without
%   a partner counts however far rounding has moved it.

% Generous on purpose: a false crossing costs one singular value, a missed one the answer.
curve_tolerance = 1e-6;
partner_tolerance = 0.1;

tally('eig_count');
if discrete_time
    lambda = eig(M, N);
    lambda = lambda(abs(lambda) > eps & abs(lambda) < 1 / eps);
    mirror = 1 ./ conj(lambda);
    position = angle(lambda);
    reach = curve_tolerance;
else
    lambda = eig(M);
    mirror = -conj(lambda);
    position = imag(lambda);
    reach = curve_tolerance * norm(M, 1);
end
offset = abs(lambda - mirror);
candidate = offset <= reach;
for k = 1:numel(lambda)
    candidate(k) = candidate(k) || min(abs(lambda - mirror(k))) > partner_tolerance * offset(k);
end
near = sort(reshape(position(candidate), 1, []));
every = sort(reshape(position, 1, []));
end
