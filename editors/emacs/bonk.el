;;; bonk.el --- bonk through Eglot  -*- lexical-binding: t; -*-

;; Load this from your init file, then run M-x eglot in a buffer.
;; Eglot runs one server for a buffer, so list only the modes that have no other.

(require 'eglot)

(add-to-list 'eglot-server-programs
             '((python-mode text-mode) . ("bonk-lsp" "--stdio")))

(provide 'bonk)
