function [loss, trusted_eta] = pairGuarantee(problem, pairs, gamma)
%PAIRGUARANTEE  What an empty 2D test at level gamma proves.
%   [loss,trusted_eta] = pairGuarantee(problem,pairs,gamma)
%
%   It proves that the minimum exceeds gamma - loss*eta, and floating point
%   is believed for eta >= trusted_eta.
%
%   For fixed-distance pairs the paper's bound on the Kreiss objective depends
%   on the unknown t of the minimizer. By the maximum principle d(t) >= d(0),
%   so every point at or below level gamma has t >= d(0)/gamma.

loss = 1 / 2;
trusted_eta = pairs.resolution;
if problem.kreiss
    least_t = pairs.edge / gamma;
    if pairs.fixed
        loss = (1 + gamma * cos(pairs.angle)) / (2 * least_t);
    else
        trusted_eta = pairs.resolution / least_t;
    end
end
end
