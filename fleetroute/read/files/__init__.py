"""File formats, from bytes to tables, trees and features. They know nothing of sites or charts."""
